"""The bytes that TCP or UDP packets carry to and from a serial server."""

import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

_PCAP = {
    b"\xd4\xc3\xb2\xa1": "<",
    b"\x4d\x3c\xb2\xa1": "<",
    b"\xa1\xb2\xc3\xd4": ">",
    b"\xa1\xb2\x3c\x4d": ">",
}
_PCAPNG, _PCAPNG_PACKET = b"\n\r\r\n", 6
_LINK_HEADERS = (14, 0, 16, 20, 18, 4)
"""Ethernet, none, Linux's two for `-i any`, a VLAN's, and a loopback's."""
_TCP, _UDP = 6, 17


class Payload(NamedTuple):
    connection: str
    data: bytes
    segment: bytes | None
    """Alike in a TCP segment and its repeats."""


def is_packet_file(head: bytes) -> bool:
    return head[:4] in _PCAP or (head[:4] == _PCAPNG and b"\x2b" in head[8:12])


def packets_in(read: Callable[[int], bytes]) -> Iterator[bytes]:
    """Those of a pcap or pcapng file, as far as it is whole."""
    head = read(12)
    if order := _PCAP.get(head[:4]):
        read(12)
        while len(head := read(16)) == 16:
            yield read(struct.unpack_from(f"{order}I", head, 8)[0])
        return
    order = "<" if head[8:9] == b"\x4d" else ">"
    while len(head) == 12:
        kind, size = struct.unpack_from(f"{order}II", head)
        body = read(max(size - 12, 0))
        if kind == _PCAPNG_PACKET:
            yield body[16:]
        head = read(12)


def payload_of(packet: bytes) -> Payload | None:
    for start in _LINK_HEADERS:
        ip = packet[start:]
        if len(ip) >= 28 and 0x45 <= ip[0] <= 0x4F:
            size, protocol, hosts, header = (
                int.from_bytes(ip[2:4]),
                ip[9],
                (ip[12:16], ip[16:20]),
                ip[0] % 16 * 4,
            )
        elif len(ip) >= 48 and ip[0] >> 4 == 6:
            size, protocol, hosts, header = 40 + int.from_bytes(ip[4:6]), ip[6], (ip[8:24], ip[24:40]), 40
        else:
            continue
        body = ip[header:size]
        if size <= len(ip) and protocol in (_TCP, _UDP) and len(body) >= (20 if protocol == _TCP else 8):
            ends = sorted((hosts[0] + body[:2], hosts[1] + body[2:4]))
            connection = b"".join(ends).hex()
            if protocol == _UDP:
                return Payload(connection, body[8:], None)
            return Payload(connection, body[body[12] // 16 * 4 :], hosts[0] + body[:8] + size.to_bytes(4))
    return None
