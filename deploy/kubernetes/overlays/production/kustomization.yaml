# Needs three nodes. See docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

namespace: atx

resources:
  - namespace.yaml
  - ../../base

images:
  - { name: atx-venue, newName: registry.example/atx-venue, newTag: 0.1.0 }

configMapGenerator:
  - { name: atx-venue, files: [venue.toml] }

patches:
  # This venue's Book is external. Take this out if it becomes "builtin".
  - target: { name: book|book-standby }
    patch: '{ "$patch": delete, apiVersion: v1, kind: Any, metadata: { name: any } }'

transformers:
  - ../../shard-count
