import argparse
import asyncio
import uuid

from acbridge.cli.common import Failed, add_config
from acbridge.config.load import load
from acbridge.config.model import to_id
from acbridge.mqtt.client import Login
from acbridge.mqtt.connection import Connection
from acbridge.mqtt.sweep import Sweep

EXAMPLE = "  acbridge forget -c site.yaml --site old-name"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    parser.add_argument("--site", required=True, metavar="OLD", help="the site id that is no longer used")


def run(options: argparse.Namespace) -> int:
    site = load(options.config)
    try:
        old = to_id(options.site)
    except ValueError:
        raise Failed("--site takes a site id: letters, digits, _ and -", 2) from None
    if old == site.config.site:
        raise Failed(f"{old} is the site of {options.config}; give the id that it had before", 2)
    sweep = Sweep(site.config, old)
    login = Login(site.config.mqtt, site.password, f"acbridge-forget-{uuid.uuid4().hex[:7]}")
    if problems := asyncio.run(Connection(login).run_once(sweep.run)):
        raise Failed("\n".join(sorted(problems)))
    if sweep.in_use:
        raise Failed(f"{old} is online, so it is in use; stop that gateway first")
    if sweep.unreadable:
        raise Failed(f"the broker does not let this user read {sweep.root}/#; use the login that {old} had")
    if sweep.refused:
        topics = f"{len(sweep.refused)} topics, such as {min(sweep.refused)}"
        raise Failed(f"cleared {len(sweep.cleared)}, but the broker keeps {topics}; check its ACL")
    if not sweep.cleared:
        print(f"the broker shows nothing retained under {sweep.root}/")
        return 0
    print(f"cleared {len(sweep.cleared)} retained topics of {old}")
    if sweep.unseen:
        print(f"no discovery could be read for {', '.join(sorted(sweep.unseen))}; it was cleared unseen")
    return 0
