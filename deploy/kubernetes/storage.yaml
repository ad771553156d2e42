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
---
# fsGroup does not apply to most shared volumes, which come owned by root. This gives the run's directory
# to the user of the other pods. Where root is not allowed, delete it and set their runAsUser and
# runAsGroup to the volume's owner.
apiVersion: batch/v1
kind: Job
metadata:
  name: sovsmm-volume
spec:
  backoffLimit: 2
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsUser: 0
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: chown
          image: sovsmm:local
          command: [sh, -ec, "mkdir -p /runs/run; chown 65532:65532 /runs/run"]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL], add: [CHOWN] }
          volumeMounts:
            - { name: runs, mountPath: /runs }
      volumes:
        - name: runs
          persistentVolumeClaim: { claimName: sovsmm-runs }
