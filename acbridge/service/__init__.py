"""For whatever supervises the daemon: systemd, a container runtime, Prometheus."""
