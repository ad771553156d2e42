# `kubectl cp` needs a running pod, and the Jobs' pods end with the run. This one waits for an hour.
apiVersion: v1
kind: Pod
metadata:
  name: sovsmm-results
spec:
  restartPolicy: Never
  automountServiceAccountToken: false
  securityContext:
    runAsNonRoot: true
    runAsUser: 65532
    runAsGroup: 65532
    seccompProfile: { type: RuntimeDefault }
  containers:
    - name: results
      image: sovsmm:local
      command: [sleep, "3600"]
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: { drop: [ALL] }
      volumeMounts:
        - { name: runs, mountPath: /runs, readOnly: true }
  volumes:
    - name: runs
      persistentVolumeClaim: { claimName: sovsmm-runs }
