# The short steps of every study.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: adequa-stage-workers
spec:
  replicas: 2
  selector:
    matchLabels: {app: adequa, component: stage-workers}
  template:
    metadata:
      labels: {app: adequa, component: stage-workers}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9090"}
    spec:
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, runAsUser: 10001, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: adequa
          image: adequa
          args: [work, network, equivalents, selection, indices]
          envFrom:
            - configMapRef: {name: adequa}
          env:
            - name: ADEQUA_REDIS_URL
              valueFrom:
                secretKeyRef: {name: adequa, key: redis-url}
          ports:
            - {name: metrics, containerPort: 9090}
          startupProbe: {httpGet: {path: /livez, port: metrics}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /livez, port: metrics}, timeoutSeconds: 10, failureThreshold: 6}
          readinessProbe: {httpGet: {path: /readyz, port: metrics}, timeoutSeconds: 5, periodSeconds: 5}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
