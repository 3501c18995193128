apiVersion: apps/v1
kind: Deployment
metadata:
  name: adequa-evaluation-workers
spec:
  selector:
    matchLabels: {app: adequa, component: evaluation-workers}
  template:
    metadata:
      labels: {app: adequa, component: evaluation-workers}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9090"}
    spec:
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, runAsUser: 10001, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: adequa
          image: adequa
          args: [work, evaluation, --workers, "1"]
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
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 2Gi}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
---
# Needs an adapter that offers Prometheus's max(adequa_outstanding_jobs) as an external metric.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: adequa-evaluation-workers
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: adequa-evaluation-workers}
  minReplicas: 2
  maxReplicas: 100
  metrics:
    - type: External
      external:
        metric: {name: adequa_outstanding_jobs}
        # About a minute of chunks for each worker.
        target: {type: AverageValue, averageValue: "120"}
  behavior:
    scaleDown: {stabilizationWindowSeconds: 120}
