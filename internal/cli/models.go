package cli

import _ "github.com/sovsmm/sovsmm/internal/models" // registers the built-in families
