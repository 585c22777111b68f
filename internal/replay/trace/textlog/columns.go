package textlog

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A role is what a column of a table holds.
type role int

const (
	roleObject role = iota
	roleSize
	roleTime
	roleDate // joined with roleTime, if there are both
	roleUser
	roleForwardedFor
	roleHost
	roleQuery
	roleStatus
	roleMethod
	roleServedBy
	roleFullSize
	roleConnect
	roleFirstByte
	roleTotal
	roleCount
)

// roles gives each role's name for --columns, then its spellings in a header,
// best first, in the form that PlainName leaves.
var roles = [roleCount]struct{ name, spellings string }{
	roleObject: {"object", "url uri requesturl requesturi clientrequesturi fullurl object objectid objid obj csuri csuristem " +
		"urloriginal httprequestrequesturl path urlpath uripath requestpath key cachekey objectkey objectname resource contentid itemid item request file filename id name"},
	roleSize: {"size", "size sizebytes sizeinbytes sizeb objectsize objsize bodysize bodybytes bodybytessent responsesize responsebytes " +
		"respsize replysize contentlength contentsize filesize bytes bytessent sentbytes scbytes edgeresponsebytes httpresponsebodybytes httprequestresponsesize valuesize length len sizekb sizekib sizemb sizemib"},
	roleTime: {"time", "timestamp time datetime ts requesttimestamp starttime starteddatetime edgestarttimestamp timelocal timeiso8601 " +
		"clocktime unixtime epoch eventtime accesstime timeutc timestamputc times timesec timestamps " +
		"timems timestampms tsms timeus timestampus tsus timens timestampns tsns"},
	roleDate: {"date", "date day"},
	roleUser: {"user", "user userid uid client clientid clientip clientaddress remoteaddr remotehost cip ip ipaddress username volunteer sourceip httprequestremoteip"},
	roleForwardedFor: {"forwarded_for", "forwardedfor xforwardedfor httpxforwardedfor csxforwardedfor requestxforwardedfor requestheadersxforwardedfor " +
		"headersxforwardedfor xff xrealip httpxrealip realip cfconnectingip httpcfconnectingip trueclientip proxied"},
	roleHost:      {"host", "host hostname hostid domain vhost cshost httphost clientrequesthost server servername site"},
	roleQuery:     {"query", "query querystring csuriquery"},
	roleStatus:    {"status", "status statuscode httpstatus responsestatus responsecode scstatus edgeresponsestatus httpresponsestatuscode httprequeststatus"},
	roleMethod:    {"method", "method httpmethod requestmethod csmethod clientrequestmethod httprequestmethod httprequestrequestmethod verb"},
	roleServedBy:  {"served_by", "servedby"},
	roleFullSize:  {"full_size", "fullsize"},
	roleConnect:   {"connect_ms", "connectms"},
	roleFirstByte: {"first_byte_ms", "firstbytems ttfbms"},
	roleTotal:     {"total_ms", "totalms durationms elapsedms latencyms responsetimems"},
}

// PlainName leaves a name's letters and digits, in lower case.
func PlainName(name string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

func plainNames(names []string) []string {
	plain := make([]string, len(names))
	for i, name := range names {
		plain[i] = PlainName(name)
	}
	return plain
}

// Columns are the user's choices of columns. The zero value chooses none.
type Columns struct {
	chosen map[role]string // a name, a 1-based number, or "" for no column
}

// ParseColumns reads text such as "object=path,size=3,host=".
func ParseColumns(text string) (Columns, error) {
	if strings.TrimSpace(text) == "" {
		return Columns{}, nil
	}
	c := Columns{map[role]string{}}
	for item := range strings.SplitSeq(text, ",") {
		name, column, ok := strings.Cut(item, "=")
		column = strings.Trim(column, ` "`)
		r := roleNamed(PlainName(name))
		_, repeated := c.chosen[r]
		n, err := strconv.Atoi(column)
		switch {
		case !ok || r == roleCount:
			var names []string
			for _, role := range roles {
				names = append(names, role.name)
			}
			return c, fmt.Errorf("--columns can't use %q; write it like object=path,size=3, choosing from %s", item, strings.Join(names, ", "))
		case repeated:
			return c, fmt.Errorf("--columns names %s twice; keep one", roles[r].name)
		case err == nil && n < 1, column == "" && r <= roleSize:
			return c, fmt.Errorf("--columns can't use %q; give the column's name, or its number counting from 1", item)
		}
		c.chosen[r] = column
	}
	if _, isChosen := c.chosen[roleUser]; isChosen && c.chosen[roleForwardedFor] == "" {
		c.chosen[roleForwardedFor] = "" // or it would overrule that choice
	}
	return c, nil
}

// roleNamed takes a role's spellings as well as its name. It returns roleCount for any other.
func roleNamed(name string) role {
	for r := range roleCount {
		if slices.Contains(strings.Fields(roles[r].spellings), name) {
			return r
		}
	}
	return roleCount
}

// numbered reports whether the columns can be found without a header.
func (c Columns) numbered() bool {
	for _, column := range c.chosen {
		if _, err := strconv.Atoi(column); err != nil && column != "" {
			return false
		}
	}
	return c.chosen[roleObject] != "" && c.chosen[roleSize] != ""
}

// A layout gives each role's column, or -1.
type layout [roleCount]int

// find matches roles to a header's plain names. Missing is the first role that
// is needed or chosen but not there, or roleCount.
func (c Columns) find(names []string, v *vendor) (l layout, missing role) {
	missing = roleCount
	for r := range roleCount {
		l[r] = -1
		if column := c.chosen[r]; column != "" {
			if n, err := strconv.Atoi(column); err != nil {
				l[r] = slices.Index(names, PlainName(column))
			} else if n <= len(names) {
				l[r] = n - 1
			}
		}
	}
	for r := range roleCount {
		column, isChosen := c.chosen[r]
		for _, spelling := range v.spellingsOf(r) {
			if isChosen || l[r] >= 0 {
				break
			}
			if i := slices.Index(names, spelling); !slices.Contains(l[:], i) {
				l[r] = i
			}
		}
		if l[r] < 0 && (r <= roleSize || column != "") {
			missing = min(missing, r)
		}
	}
	return l, missing
}
