package textlog

import (
	"bytes"
	"net/netip"
	"slices"
	"strings"
)

// cutClient reads "[prefix] [host] client ident user". The ident is next to always "-", and a user may hold spaces.
// A prefix is what Compose, syslog, journald or Kubernetes put in front, or a time stamp.
func cutClient(who []byte, scratch *Scratch) (prefixed bool, host, client []byte) {
	words := scratch.fields[:0]
	for len(who) > 0 {
		var word []byte
		word, who = firstWord(who)
		words = append(words, word)
	}
	scratch.fields = words
	if len(words) == 0 {
		return false, nil, nil
	}
	at := max(len(words)-3, 0)
	if at > 0 {
		at = findClient(words)
	}
	for at > 0 && bytes.HasSuffix(words[at-1], []byte(",")) && isAddress(bareClient(words[at-1])) { // a list of forwarders
		at--
	}
	if at == 1 && isHost(words[0]) || at > 1 && isHost(words[at-1]) && bytes.ContainsAny(words[at-1], ".:") {
		return at > 1, words[at-1], bareClient(words[at])
	}
	return at > 0, nil, bareClient(words[at])
}

// findClient takes the last address before the ident, or else the last word that an ident follows.
func findClient(words [][]byte) int {
	before := words[:len(words)-2]
	for at, word := range slices.Backward(before) {
		if isAddress(bareClient(word)) && (isDash(words[at+1]) || at == len(before)-1) {
			return at
		}
	}
	for at, word := range slices.Backward(before) {
		if !isDash(word) && isDash(words[at+1]) {
			return at
		}
	}
	return len(before) - 1
}

// bareClient drops a port, and what clings to an address: a comma, a colour, the name of a file from grep.
func bareClient(word []byte) []byte {
	word = bytes.TrimSuffix(word, []byte(","))
	if colour := bytes.LastIndex(word, []byte("\x1b[")); colour >= 0 {
		_, word, _ = bytes.Cut(word[colour:], []byte("m"))
	}
	word = withoutPort(word)
	if colon := bytes.LastIndexByte(word, ':'); colon >= 0 && !isAddress(word) && isAddress(word[colon+1:]) {
		return word[colon+1:]
	}
	return word
}

// withoutPort keeps each connection from counting as another client.
func withoutPort(word []byte) []byte {
	if bytes.IndexByte(word, ':') < 0 { // as for nearly every row
		return word
	}
	address, hasPort := bytes.CutSuffix(bytes.TrimRight(word, "0123456789"), []byte(":"))
	if hasPort && !isAddress(word) && isAddress(bytes.Trim(address, "[]")) {
		return bytes.Trim(address, "[]")
	}
	return word
}

func isAddress(word []byte) bool {
	_, err := netip.ParseAddr(string(word))
	return err == nil
}

// isName knows host names, and what anonymisers write for a client.
func isName(word []byte) bool {
	for _, c := range word {
		if !isDigit(c) && (c|0x20)-'a' >= 26 && c != '.' && c != '-' && c != '_' && c < 0x80 {
			return false
		}
	}
	return true
}

// isHost knows a virtual host, with or without its port. A time stamp is none.
func isHost(word []byte) bool {
	if name, port, found := bytes.Cut(word, []byte(":")); found {
		if _, isPort := whole(port); !isPort {
			return word[0] == '[' && isAddress(bareClient(word))
		}
		word = name
	}
	return isName(word) && (bytes.ContainsFunc(word, func(r rune) bool { return r > '9' }) || isAddress(word))
}

// setForwardedFor takes the user from a list of addresses that proxies have passed on, such as X-Forwarded-For.
// That is the first public one. A private one counts only behind a private proxy, since other networks have the same.
func (r *Row) setForwardedFor(list []byte) {
	if len(list) < len("::1") {
		return
	}
	proxy, err := netip.ParseAddr(string(r.User))
	if err != nil && !isBlank(r.User) && string(r.User) != "unix:" {
		return // a name says more than an address
	}
	var client []byte
	for word := range bytes.FieldsFuncSeq(list, func(r rune) bool { return strings.ContainsRune(`, "`, r) }) {
		word = bytes.Trim(withoutPort(word), "[]")
		address, err := netip.ParseAddr(string(word))
		if err == nil && !isPrivate(address) {
			client = word
			break
		}
		if err == nil && client == nil && isPrivate(proxy) {
			client = word
		}
	}
	if client != nil && !bytes.Equal(client, r.User) {
		r.User, r.Forwarded = client, true
	}
}

// IsPrivate reports whether a client's address is one that a load balancer would have.
func IsPrivate(client []byte) bool {
	address, err := netip.ParseAddr(string(client))
	return err == nil && isPrivate(address)
}

func isPrivate(address netip.Addr) bool {
	return !address.IsGlobalUnicast() || address.IsPrivate()
}
