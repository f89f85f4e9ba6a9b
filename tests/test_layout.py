from pathlib import Path

SOURCE = Path(__file__).parents[1] / "acbridge"


def lines(folder):
    return sum(len(file.read_text().splitlines()) for file in folder.rglob("*.py"))


def test_no_package_holds_over_a_fifth_of_the_source():
    assert [folder.name for folder in SOURCE.iterdir() if lines(folder) > lines(SOURCE) / 5] == []
