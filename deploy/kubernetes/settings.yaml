apiVersion: v1
kind: ConfigMap
metadata:
  name: adequa
data:
  ADEQUA_HOST: 0.0.0.0
  ADEQUA_TLS_CERT: /etc/adequa/tls/tls.crt
  ADEQUA_TLS_KEY: /etc/adequa/tls/tls.key
  ADEQUA_METRICS_HOST: 0.0.0.0
  ADEQUA_METRICS_PORT: "9090"
  ADEQUA_LOG_FORMAT: json
