"""For whatever supervises the daemon: systemd or a container runtime."""
