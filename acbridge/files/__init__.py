"""The YAML files that people write: reading them, typing their values, naming their mistakes."""
