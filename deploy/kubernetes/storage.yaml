# The run directory. Workers read join.json from it, so it must be mountable on many nodes.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: sovsmm-runs
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 2Gi
