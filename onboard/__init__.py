"""The product: configuration, fusion, advisor, alerts, daemon and commands."""
