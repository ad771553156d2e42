package model

// A Warning is a reason to distrust a number that was nonetheless computed.
type Warning struct {
	// Code names the kind of warning, for programs. It does not change between versions.
	Code string `json:"code"`
	// Message says what is wrong and what to do about it.
	Message string `json:"message"`
}
