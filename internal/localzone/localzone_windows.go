// Package localzone follows the machine's time zone, which the time package reads only once.
package localzone

import (
	"syscall"
	"time"
)

// Current returns the zone as it is set now.
func Current() *time.Location {
	const inDaylightTime = 2
	var zone syscall.Timezoneinformation
	state, err := syscall.GetTimeZoneInformation(&zone)
	if err != nil {
		return time.Local
	}
	minutesWest := zone.Bias + zone.StandardBias
	if state == inDaylightTime {
		minutesWest = zone.Bias + zone.DaylightBias
	}
	return time.FixedZone("Local", -60*int(minutesWest))
}
