package main

import (
	"testing"

	"pocketcache/policy/policytest"
)

func TestContract(t *testing.T) { policytest.Test(t, hitPointPolicy) }
