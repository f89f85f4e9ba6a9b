"""Three nodes of RabbitMQ on loopback, to compare with NATS. Every user has every right."""

import json
import uuid

from acbridge.simulator.broker import LOOPBACK, child, free_port
from tests.site import until
from tests.system import TOOLS
from tests.system.clusters import PASSWORD, Cluster, listening


class RabbitMq(Cluster):
    HOME = TOOLS / "rabbitmq"

    async def prepare(self):
        folder, users, self.epmd_port = self.folder, ("operator", "viewer", *self.sites), free_port()
        rights = {"vhost": "/", "configure": ".*", "write": ".*", "read": ".*"}
        definitions = {
            "vhosts": [{"name": "/"}],
            "users": [{"name": user, "password": PASSWORD, "tags": []} for user in users],
            "permissions": [{"user": user} | rights for user in users],
        }
        (folder / "definitions.json").write_text(json.dumps(definitions))
        (folder / "enabled_plugins").write_text("[rabbitmq_mqtt].")
        (folder / ".erlang.cookie").write_text(uuid.uuid4().hex)
        (folder / ".erlang.cookie").chmod(0o400)
        for n, port in enumerate(self.ports):
            settings = {
                "cluster_formation.peer_discovery_backend": "classic_config",
                **{f"cluster_formation.classic_config.nodes.{m}": f"rabbit{m}@localhost" for m in (1, 2, 3)},
                "distribution.listener.interface": LOOPBACK,
                "listeners.tcp": "none",
                "mqtt.listeners.tcp": "none",
                "mqtt.listeners.ssl.default": f"{LOOPBACK}:{port}",
                "ssl_options.certfile": folder / "node.pem",
                "ssl_options.keyfile": folder / "node.key",
                "ssl_options.verify": "verify_none",
                "ssl_options.fail_if_no_peer_cert": "false",
                "definitions.import_backend": "local_filesystem",
                "definitions.local.path": folder / "definitions.json",
                "mqtt.durable_queue_type": "quorum",
                "mqtt.max_session_expiry_interval_seconds": "infinity",
            }
            (folder / f"node{n}.conf").write_text("".join(f"{k} = {v}\n" for k, v in settings.items()))
        # Erlang would start a port mapper of its own, on every interface, and leave it running.
        epmd = self.HOME / "bin/epmd", "-address", LOOPBACK, "-port", str(self.epmd_port)
        await self.stack.enter_async_context(child(*epmd, log=self.folder / "epmd.log"))
        await until(lambda: self.epmd_port in (port for _, port in listening()))

    def run(self, n):
        rabbitmq = {
            "NODENAME": f"rabbit{n + 1}@localhost",
            "DIST_PORT": self.peer_ports[n],
            "CONFIG_FILE": self.folder / f"node{n}.conf",
            "ENABLED_PLUGINS_FILE": self.folder / "enabled_plugins",
            "MNESIA_BASE": self.folder / f"data{n}",
            "LOG_BASE": self.folder,
            "LOGS": "-",
            "ALLOW_INPUT": "",
            # Three nodes share the cores, so none may spin while it waits.
            "SERVER_ADDITIONAL_ERL_ARGS": "+sbwt none +sbwtdcpu none +sbwtdio none",
        }
        environment = {f"RABBITMQ_{name}": value for name, value in rabbitmq.items()} | {
            "HOME": self.folder,
            "PATH": f"{self.HOME}/bin:/usr/bin:/bin",
            "LANG": "C.UTF-8",
            "ERL_EPMD_ADDRESS": LOOPBACK,
            "ERL_EPMD_PORT": self.epmd_port,
            "ERL_AFLAGS": "-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}",
        }
        variables = (f"{name}={value}" for name, value in environment.items())
        return child(
            "env", "-i", *variables, self.HOME / "lib/rabbitmq/sbin/rabbitmq-server", log=self.log(n)
        )
