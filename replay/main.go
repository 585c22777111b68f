package replay

import (
	"fmt"
	"os"

	"pocketcache/internal/replay/commands"
	"pocketcache/policy"
)

// Main is the whole replay command, which knows these policies beside the built-in ones. It does not return.
func Main(policies ...policy.Definition) {
	for _, definition := range policies {
		if err := policy.Register(definition); err != nil {
			fmt.Fprintln(os.Stderr, "replay:", err)
			os.Exit(1)
		}
	}
	os.Exit(commands.Run())
}
