package model

// A Warning is a reason to distrust a number that was nonetheless computed.
type Warning struct {
	// Code names the kind of warning, for programs. It does not change between versions.
	Code string `json:"code"`
	// Message says what is wrong and what to do about it.
	Message string `json:"message"`
}

// A Warner is a Solution that knows of such reasons, as when its equations hold only loosely.
type Warner interface {
	Warnings() []Warning
}
