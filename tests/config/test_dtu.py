from ipaddress import ip_network

import pytest


def site(*buses):
    unit = "units: [{id: ac%d, address: 1, dialect: tower2021}]"
    return "site: s\nbuses:\n" + "".join(
        f"- {{id: b{n}, {bus}, {unit % n}}}\n" for n, bus in enumerate(buses)
    )


ANY, LOCAL = "port: 'listen://0.0.0.0:4001'", "port: 'listen://127.0.0.1:4001'"


def test_buses_share_a_port_by_their_hellos(loaded):
    buses = f"{ANY}, hello: 0013800", f"{ANY}, hello: 'hex:7b 01', allow: [10.64.1.2/16, '::1']"
    first, second = loaded(site(*buses)).buses
    assert (first.hello, first.allow) == (b"0013800", ())
    assert (second.hello, second.allow) == (b"\x7b\x01", (ip_network("10.64.0.0/16"), ip_network("::1/128")))


@pytest.mark.parametrize("bus", [LOCAL, f"{ANY}, allow: [10.0.0.7]"])
def test_one_dtu_needs_no_hello_on_loopback_or_with_allow(loaded, bus):
    assert loaded(site(bus)).buses[0].hello is None


@pytest.mark.parametrize(
    ("buses", "expected"),
    [
        ([ANY], "3: buses[0].port: anyone could connect as this DTU; set hello, allow or both"),
        ([f"{ANY}, hello: A", f"{ANY}, hello: 'hex:41'"], "4: buses[1].hello: another bus on this port has"),
        ([f"{LOCAL}, hello: A", LOCAL], "4: buses[1].port: another bus uses this port; give each"),
        ([f"{LOCAL}, hello: A", f"{ANY}, hello: B"], "4: buses[1].port: another bus listens on 127.0.0.1"),
        ([f"{ANY}, hello: 'hex:7'"], "3: buses[0].hello: 'hex:7' is no hello"),
        ([f"{ANY}, hello: {'x' * 257}"], "3: buses[0].hello: a hello has at most 256 bytes"),
        ([f"{ANY}, hello: [a]"], "3: buses[0].hello: expected text"),
        ([f"{ANY}, allow: [carrier.example]"], "3: buses[0].allow[0]: 'carrier.example' is no address"),
        (["port: /dev/ttyUSB0, hello: A"], "3: buses[0].hello: only a listen:// port has hello"),
        (["port: 'listen://:4001', hello: A"], "3: buses[0].port: a port is a device"),
    ],
)
def test_each_mistake_is_named_once(problems, buses, expected):
    (problem,) = problems(site(*buses)).splitlines()
    assert problem.startswith(expected)
