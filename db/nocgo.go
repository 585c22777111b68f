//go:build !cgo

package db

const haveCgo = false

func explain(err error) error { return err }
