"""The site of tests/site.py, with its wire behind a simulated DTU."""

from acbridge.simulator.broker import LOOPBACK, free_port
from acbridge.simulator.dtu import DtuPort
from tests.site import Site


class DtuSite(Site):
    def __init__(self, folder, *dialects, hello="hilltop", **dtu):
        super().__init__(folder, *dialects)
        self.dtu_port = free_port()
        self.serial = DtuPort(self.wire, LOOPBACK, self.dtu_port, hello=hello.encode(), retry=0.1, **dtu)
        self.bus["hello"] = hello
