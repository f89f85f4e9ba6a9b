"""Frames for scripted units, built without the code under test."""


def frame(head, info=""):
    size = len(info)
    body = f"{head}{-sum(int(digit, 16) for digit in f'{size:03X}') % 16:X}{size:03X}{info}"
    return f"~{body}{-sum(body.encode('latin-1')) % 65536:04X}\r".encode("latin-1")


# A unit of Tower's layout with the oddities seen in the field, by the command that each answers.
ODD_UNIT = {
    "42": frame(
        "10016000",
        "00E5" + "2020" * 2 + "0000" + "2020" * 3 + "001C" + "2020" * 4 + "06----00192020001A04D22710",
    ),
    "43": frame("10016000", "100009010020000020002020"),
    "44": frame("10016000", "00" + "00" * 11 + "19" + "00" * 25),
    "47": frame("10016000", "20202020002400000055202000180900010002202000000010002100000001" + "0001"),
    "4D": frame("10016000", "00000000000000"),
    "4F": frame("10016000"),
    "51": frame("10016000", "T-AC".ljust(30) + "7V1-B.2".ljust(20) + "MAKER CO".ljust(20)),
}
