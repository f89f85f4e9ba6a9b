"""Which tests a mutant meets, and in which order. A poor order costs time and score, and never adds any."""

from collections import Counter, defaultdict
from functools import cache
from itertools import zip_longest
from pathlib import Path

from benchmarks.mutants import codes_in

_VARIED = 30
_OVERHEAD = 0.02


@cache
def _traceable(path):
    """The lines that a tracer can see, which leaves out such as the second line of a constant tuple."""
    module = compile(Path(path).read_text(), path, "exec")
    return {line for code in codes_in(module) for *_, line in code.co_lines() if line}


class Choice:
    def __init__(self, tests):
        """`tests` is what `measure` gives."""
        self._tests, self._kills, self._varied = tests, defaultdict(Counter), {}
        self._reach, self._lines_of, bits = defaultdict(int), defaultdict(int), {}
        """Sets of lines as bits: by test, and by module."""
        for key, test in tests.items():
            for function, (_, *lines) in test["lines"].items():
                mask = sum(bits.setdefault((function, line), 1 << len(bits)) for line in lines)
                self._reach[key] |= mask
                self._lines_of["acbridge/" + function.partition(":")[0]] |= mask

    def note_kill(self, mutant, key):
        for place in self._places(mutant):
            self._kills[place][key] += 1

    def ranked(self, mutant):
        """The tests that reach its line: in turn one that has killed nearby, and two unlike those before."""
        keys, place = self._reaching(mutant), (mutant.function, mutant.line)
        if place not in self._varied:
            self._varied[place] = self._most_varied(keys, self._lines_of[mutant.function.path])
        varied, weights = self._varied[place], self._places(mutant).items()

        def promise(key):
            return (1 + sum(weight for at, weight in weights if self._kills[at][key])) / self._cost(key)

        rounds = zip_longest(sorted(keys, key=promise, reverse=True), varied[::2], varied[1::2])
        # Last come all that enter the function, since the tracer misses the lines after a timeout.
        entering = [key for key, test in self._tests.items() if mutant.function.id in test["lines"]]
        return list(dict.fromkeys(key for each in (*rounds, entering) for key in each if key))

    def _places(self, mutant):
        function = mutant.function
        return {mutant.id: 1000, (function, mutant.line): 12, function: 4, function.path: 1}

    def _cost(self, key):
        return self._tests[key]["seconds"] + _OVERHEAD

    def _reaching(self, mutant):
        function, keys = mutant.function, []
        line = max(n for n in _traceable(function.path) if n <= mutant.line) - function.first
        for key, test in self._tests.items():
            _, *lines = test["lines"].get(function.id, [None])
            if lines and (line in lines or line < min(lines)):
                keys.append(key)
        return keys

    def _most_varied(self, keys, module):
        """Each reaches the most new lines for its time. Those of the mutant's module count most."""
        chosen, left, unseen = [], set(keys), -1

        def gain(key):
            new = self._reach[key] & unseen
            return (10 * (new & module).bit_count() ** 0.5 + new.bit_count() ** 0.5) / self._cost(key), key

        while left and len(chosen) < _VARIED:
            chosen.append(max(left, key=gain))
            left.remove(chosen[-1])
            unseen &= ~self._reach[chosen[-1]]
        return chosen
