"""The page, its routes, /metrics and /healthz. Imported only when one of them is switched on."""
