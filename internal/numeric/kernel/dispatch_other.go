//go:build !amd64 || purego

package kernel

func widest() Path { return Go }
