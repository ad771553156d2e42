// Package check decodes the manifests into Kubernetes' own API types. It is a module of its own, so that
// sovsmm does not depend on them.
package check

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
)

func strictDecoder(t *testing.T) runtime.Decoder {
	scheme, groups := runtime.NewScheme(), runtime.NewSchemeBuilder(corev1.AddToScheme, batchv1.AddToScheme)
	if err := groups.AddToScheme(scheme); err != nil {
		t.Fatal(err)
	}
	return serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()
}

func TestManifests(t *testing.T) {
	var service corev1.Service
	var claim string
	pods := map[string]corev1.PodTemplateSpec{}
	decoder := strictDecoder(t)
	paths, _ := filepath.Glob("../*.yaml")
	for _, path := range append(paths, "../results/pod.yaml") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for document := range strings.SplitSeq(string(text), "\n---\n") {
			object, _, err := decoder.Decode([]byte(document), nil, nil)
			if err != nil {
				t.Fatalf("%s: %v", path, err)
			}
			if _, _, err := decoder.Decode([]byte(strings.Replace(document, "\nspec:", "\nspek:", 1)), nil, nil); err == nil {
				t.Fatal("the decoder takes an unknown field")
			}
			switch o := object.(type) {
			case *corev1.Service:
				service = *o
			case *corev1.PersistentVolumeClaim:
				claim = o.Name
			case *batchv1.Job:
				pods[o.Name] = o.Spec.Template
			case *corev1.Pod:
				pods[o.Name] = corev1.PodTemplateSpec{ObjectMeta: o.ObjectMeta, Spec: o.Spec}
			}
		}
	}
	if len(pods) != 4 {
		t.Fatalf("there are %d kinds of pod", len(pods))
	}
	for name, pod := range pods {
		selected := labels.SelectorFromSet(service.Spec.Selector).Matches(labels.Set(pod.Labels))
		if selected != slices.Contains(pod.Spec.Containers[0].Args, "--advertise="+service.Name) {
			t.Errorf("the service selects %s: %v", name, selected)
		}
		// The join file is its owner's alone, and the directory is given to that user by name.
		if user := *pod.Spec.SecurityContext.RunAsUser; name != "sovsmm-volume" &&
			!strings.Contains(pods["sovsmm-volume"].Spec.Containers[0].Command[2], fmt.Sprintf("chown %d:", user)) {
			t.Errorf("%s runs as %d, who does not own the run directory", name, user)
		}
		if pod.Spec.Volumes[0].PersistentVolumeClaim.ClaimName != claim {
			t.Errorf("%s does not use the claim %s", name, claim)
		}
	}
}
