# Reads `shards = N` in the overlay's venue file, and gives each shard's workloads N replicas.
# Kustomize can only cut text at a delimiter, so it takes three cuts, kept in an annotation.
apiVersion: builtin
kind: ReplacementTransformer
metadata:
  name: shard-count
replacements:
  - source:
      kind: ConfigMap
      fieldPath: data.[venue.toml]
      options: { delimiter: "\nshards = ", index: 1 }
    targets: &annotation
      - select: { kind: ConfigMap }
        fieldPaths: [metadata.annotations.shards]
        options: { create: true }
  - source:
      kind: ConfigMap
      fieldPath: metadata.annotations.shards
      options: { delimiter: "\n", index: 0 }
    targets: *annotation
  - source:
      kind: ConfigMap
      fieldPath: metadata.annotations.shards
      options: { delimiter: " ", index: 0 }
    targets:
      - select: { kind: StatefulSet, labelSelector: atx/role=service }
        fieldPaths: [spec.replicas]
