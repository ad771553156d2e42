# A Job with no count of completions: change its parallelism at any time. A worker succeeds only when
# the run has ended, after which the Job starts no more.
apiVersion: batch/v1
kind: Job
metadata:
  name: sovsmm-workers
spec:
  parallelism: 4
  backoffLimit: 100
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions:
          - type: DisruptionTarget
            status: "True"
  template:
    metadata:
      labels:
        app.kubernetes.io/name: sovsmm
        app.kubernetes.io/component: worker
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: worker
          image: sovsmm:local
          args:
            - worker
            - --join=/runs/run/join.json
            # - --allow-program=python3 /inputs/solver.py
          # A worker runs one evaluation for each core of its limit.
          resources:
            requests: { cpu: "4", memory: 1Gi }
            limits: { cpu: "4", memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: runs, mountPath: /runs, readOnly: true }
            - { name: inputs, mountPath: /inputs, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: runs
          persistentVolumeClaim: { claimName: sovsmm-runs }
        - name: inputs
          configMap: { name: sovsmm-inputs, optional: true }
        - { name: tmp, emptyDir: {} }
