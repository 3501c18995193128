# The services that answer by themselves. To scale one apart, copy this with its name alone in `args`.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: adequa-analysis
spec:
  replicas: 2
  selector:
    matchLabels: {app: adequa, component: analysis}
  template:
    metadata:
      labels: {app: adequa, component: analysis}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9090"}
    spec:
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, runAsUser: 10001, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: adequa
          image: adequa
          args: [serve, network, equivalents, selection, evaluation, indices]
          envFrom:
            - configMapRef: {name: adequa}
          env:
            - name: ADEQUA_REDIS_URL
              valueFrom:
                secretKeyRef: {name: adequa, key: redis-url}
            - name: ADEQUA_DATABASE_URL
              valueFrom:
                secretKeyRef: {name: adequa, key: database-url, optional: true}
            - name: ADEQUA_TOKENS
              valueFrom:
                secretKeyRef: {name: adequa, key: tokens}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9090}
          startupProbe: {httpGet: {path: /livez, port: metrics}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /livez, port: metrics}, timeoutSeconds: 10, failureThreshold: 6}
          readinessProbe: {httpGet: {path: /readyz, port: metrics}, timeoutSeconds: 5, periodSeconds: 5}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 4Gi}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /etc/adequa/tls, readOnly: true}
      volumes:
        - {name: tmp, emptyDir: {}}
        - {name: tls, secret: {secretName: adequa-tls}}
---
# Headless, so that a client sees every replica and spreads its calls among them.
apiVersion: v1
kind: Service
metadata:
  name: adequa-analysis
spec:
  clusterIP: None
  selector: {app: adequa, component: analysis}
  ports:
    - {name: grpc, port: 50051, appProtocol: grpc}
