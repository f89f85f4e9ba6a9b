import argparse
import asyncio
import gc
import os
import signal

from acbridge import logs
from acbridge.cli.common import add_config
from acbridge.config.load import load
from acbridge.daemon import serve

EXAMPLE = "  acbridge run -c site.yaml\n\nSIGTERM stops it cleanly; SIGHUP reloads the file."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)


def run(options: argparse.Namespace) -> int:
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    site = load(options.config)
    logs.never_wait()
    logs.configure(site.config.log.level, site.config.log.format)
    site.log_warnings()

    async def serve_and_exit() -> None:
        status = await serve(options.config, site)
        logs.drain(0.1 if status == 0 else 1.0)
        # A thread may be stuck in DNS or on a dead disk, and a normal exit would wait for it.
        os._exit(status)

    gc.freeze()  # what is loaded by now stays, and need not be scanned between two exchanges
    asyncio.run(serve_and_exit())
    return 0
