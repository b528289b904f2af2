//go:build !linux && !darwin && !freebsd && !windows

package scratch

import "math"

// freeSpace cannot tell here, so a failed write is the limit.
func freeSpace(string) int64 { return math.MaxInt64 }
