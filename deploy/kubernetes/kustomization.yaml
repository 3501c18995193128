apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - settings.yaml
  - redis.yaml
  - postgresql.yaml
  - studies.yaml
  - analysis.yaml
  - stage-workers.yaml
  - evaluation-workers.yaml
images:
  # Where you pushed the image.
  - name: adequa
    newName: registry.example.com/adequa
    newTag: latest
