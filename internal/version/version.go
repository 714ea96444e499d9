// Package version holds the release number, which the build files read too.
package version

// Number is the release, as major.minor.patch.
const Number = "0.1.0"
