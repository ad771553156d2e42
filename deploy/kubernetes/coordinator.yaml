apiVersion: v1
kind: Service
metadata:
  name: sovsmm-coordinator
spec:
  selector:
    app.kubernetes.io/name: sovsmm
    app.kubernetes.io/component: coordinator
  ports:
    - name: grpc
      port: 7070
      targetPort: grpc
---
apiVersion: batch/v1
kind: Job
metadata:
  name: sovsmm-coordinator
spec:
  backoffLimit: 6
  podFailurePolicy:
    rules:
      # An eviction or pre-emption is not the run's failure: a new pod resumes it.
      - action: Ignore
        onPodConditions:
          - type: DisruptionTarget
            status: "True"
  template:
    metadata:
      labels:
        app.kubernetes.io/name: sovsmm
        app.kubernetes.io/component: coordinator
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      initContainers:
        - name: wait-for-volume
          image: sovsmm:local
          command:
            - sh
            - -c
            - until mkdir -p /runs/run && test -w /runs/run; do echo "user $(id -u) cannot write /runs/run; see storage.yaml"; sleep 5; done
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: runs, mountPath: /runs }
      containers:
        - name: coordinator
          image: sovsmm:local
          args:
            - estimate
            - argentina # or /inputs/FILE.toml
            - --out=/runs/run
            - --resume
            - --workers=0
            - --listen=:7070
            - --advertise=sovsmm-coordinator
          ports:
            - name: grpc
              containerPort: 7070
          # Kubernetes' gRPC probe sends no token.
          readinessProbe:
            tcpSocket: { port: grpc }
          resources:
            requests: { cpu: "1", memory: 512Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: runs, mountPath: /runs }
            - { name: inputs, mountPath: /inputs, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: runs
          persistentVolumeClaim: { claimName: sovsmm-runs }
        - name: inputs
          configMap: { name: sovsmm-inputs, optional: true }
        - { name: tmp, emptyDir: {} }
