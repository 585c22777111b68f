// Replay feeds recordings, HAR files and public traces through cache policies.
package main

import "pocketcache/replay"

func main() { replay.Main() }
