# Leave this out if the secret's redis-url names a Redis of your own.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: adequa-redis
spec:
  serviceName: adequa-redis
  replicas: 1
  selector:
    matchLabels: {app: adequa, component: redis}
  template:
    metadata:
      labels: {app: adequa, component: redis}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 999, fsGroup: 999, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: valkey
          image: valkey/valkey:8-alpine
          args: [--appendonly, "yes", --maxmemory, 2gb, --maxmemory-policy, noeviction, --requirepass, $(PASSWORD)]
          env:
            - name: PASSWORD
              valueFrom:
                secretKeyRef: {name: adequa, key: redis-password}
          ports:
            - {name: redis, containerPort: 6379}
          livenessProbe: {tcpSocket: {port: redis}, failureThreshold: 6}
          readinessProbe: {tcpSocket: {port: redis}, periodSeconds: 2}
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {memory: 4Gi}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: adequa-redis
spec:
  clusterIP: None
  selector: {app: adequa, component: redis}
  ports:
    - {name: redis, port: 6379}
