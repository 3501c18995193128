# Leave this out if the secret's database-url names a PostgreSQL of your own, or if it has none.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: adequa-postgresql
spec:
  serviceName: adequa-postgresql
  replicas: 1
  selector:
    matchLabels: {app: adequa, component: postgresql}
  template:
    metadata:
      labels: {app: adequa, component: postgresql}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 999, fsGroup: 999, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: postgresql
          image: postgres:15-bookworm
          env:
            - {name: POSTGRES_USER, value: adequa}
            - {name: PGDATA, value: /var/lib/postgresql/data/cluster}
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: {name: adequa, key: database-password}
          ports:
            - {name: postgresql, containerPort: 5432}
          readinessProbe: {exec: {command: [pg_isready, -h, 127.0.0.1, -U, adequa]}, periodSeconds: 2}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: data, mountPath: /var/lib/postgresql/data}
            - {name: run, mountPath: /var/run/postgresql}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: run, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 50Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: adequa-postgresql
spec:
  clusterIP: None
  selector: {app: adequa, component: postgresql}
  ports:
    - {name: postgresql, port: 5432}
