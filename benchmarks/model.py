"""The long run of the property test in tests/model: python -m benchmarks.model --help"""

import argparse
import json
import multiprocessing
import sys
import time
from collections import Counter
from functools import partial

from benchmarks.put_back import put_back
from tests.model.story import run


def _tell(brief, seed):
    """One story's counts, and its report if it has a violation."""
    began = time.process_time()
    outcome = run(seed, brief)
    counts = Counter(stories=1, listening_stories=outcome.site.listening)
    counts.update(exchanges=outcome.exchanges.total(), cpu_seconds=time.process_time() - began)
    faults = Counter({fault: count for fault, count in outcome.exchanges.items() if fault})
    return seed, counts, faults, outcome.results, outcome.violation and outcome.report()


def long_run(options):
    counts, faults, results, violations = Counter(), Counter(), Counter(), []
    # No story has fewer than one fault on average, so this many seeds are enough.
    seeds = range(options.first_seed, options.first_seed + (options.stories or options.faulted))
    with multiprocessing.Pool(options.jobs) as pool:
        for seed, *more, report in pool.imap(partial(_tell, options.brief), seeds):
            for total, part in zip((counts, faults, results), more, strict=True):
                total.update(part)
            if report:
                violations.append(seed)
                print(report if options.violations == 1 else report.partition("\n")[0], file=sys.stderr)
            if counts["stories"] % 100 == 0:
                print(f"{counts['stories']} stories, {faults.total()} faulted exchanges", file=sys.stderr)
            if faults.total() >= options.faulted or len(violations) >= options.violations:
                break
    return {
        "first_seed": options.first_seed,
        **{name: round(count) for name, count in counts.items()},
        "faulted_exchanges": faults.total(),
        "faults": dict(faults.most_common()),
        "commands": dict(results.most_common()),
        "violations": violations,
    }


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.model", description=__doc__.partition(":")[0])
    add = parser.add_argument
    add("--faulted", type=int, default=1_000_000, metavar="N", help="end after N faulted exchanges")
    add("--stories", type=int, metavar="N", help="or after N stories")
    add("--violations", type=int, default=1, metavar="N", help="or after N violations, one line each")
    add("--brief", action="store_true", help="short stories, as make test runs them")
    add("--jobs", type=int, metavar="N", help="processes; one for each core")
    add("--first-seed", type=int, default=0, metavar="N")
    add("--seed", type=int, metavar="N", help="replay one story, and print its end")
    add("--lines", type=int, default=40, metavar="N", help="with --seed: the last N happenings and N frames")
    add("--log", default="critical", metavar="LEVEL", help="with --seed: acbridge's own log, such as info")
    add("--put-back", action="store_true", help="put each known logic fault back, and see it caught")
    options = parser.parse_args()
    if options.put_back:
        return put_back(options.stories or 400, options.jobs)
    if options.seed is not None:
        outcome = run(options.seed, options.brief, options.log)
        print(outcome.report(options.lines, options.lines))
        return int(outcome.violation is not None)
    figures = long_run(options)
    print(json.dumps(figures, indent=2))
    return int(bool(figures["violations"]))


if __name__ == "__main__":
    sys.exit(main())
