apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - workers.yaml

labels:
  - pairs: { atx/copy: first }
    includeSelectors: true

patches:
  - path: worker.yaml
    target: { kind: StatefulSet }
