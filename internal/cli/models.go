package cli

import _ "github.com/sovsmm/sovsmm/model/families" // registers the built-in families
