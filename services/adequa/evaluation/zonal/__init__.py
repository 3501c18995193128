"""The zonal model: areas as copper plates, with transfer limits between them."""
