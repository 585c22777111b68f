package textlog

import (
	"slices"
	"strings"
)

// A vendor is a program whose log names its fields. Names are in the form that PlainName leaves, best first.
type vendor struct {
	signs     string // any one of them marks its logs
	spellings [roleCount]string
	// free says that its owners choose names, so that the usual spellings count too.
	free bool
	// note says how its sizes differ from a body as it was sent, for the size's spelling in noteFor.
	note, noteFor string
	enable        string // says how to log a size
}

const withHeaders = "counts the response's headers too, so sizes are a few hundred bytes too high"

var vendors = []vendor{
	{ // W3C extended: IIS and CloudFront
		signs: "csuristem csuri",
		spellings: [roleCount]string{
			roleObject: "csuri csuristem", roleQuery: "csuriquery", roleHost: "cshost xhostheader", roleSize: "scbytes bytes sccontentlen",
			roleDate: "date", roleTime: "time timestampms timestamp", roleUser: "cip", roleStatus: "scstatus", roleMethod: "csmethod",
		},
		free: true, note: withHeaders, noteFor: "scbytes", enable: `turn on the field "Bytes Sent (sc-bytes)" in the server's logging`,
	},
	{ // Zeek's http.log
		signs: "idorigh",
		spellings: [roleCount]string{
			roleObject: "uri", roleHost: "host", roleSize: "responsebodylen", roleTime: "ts", roleUser: "idorigh", roleStatus: "statuscode", roleMethod: "method",
		},
		note: "counts a body unpacked, which may be several times what was sent", noteFor: "responsebodylen",
	},
	{ // Caddy
		signs: "requestremoteip requestremoteaddr requestclientip",
		spellings: [roleCount]string{
			roleObject: "requesturi", roleHost: "requesthost", roleSize: "size", roleTime: "ts",
			roleUser: "requestclientip requestremoteip requestremoteaddr", roleStatus: "status", roleMethod: "requestmethod",
		},
		free: true,
	},
	{ // Traefik
		signs: "downstreamcontentsize downstreamstatus",
		spellings: [roleCount]string{
			roleObject: "requestpath", roleHost: "requesthost requestaddr", roleSize: "downstreamcontentsize", roleTime: "startlocal startutc time",
			roleUser: "clienthost clientaddr", roleStatus: "downstreamstatus", roleMethod: "requestmethod",
		},
		enable: "keep the field DownstreamContentSize in Traefik's access log",
	},
	{ // Cloudflare's Logpush
		signs: "edgestarttimestamp edgeresponsebytes edgeresponsestatus",
		spellings: [roleCount]string{
			roleObject: "clientrequesturi clientrequestpath", roleHost: "clientrequesthost", roleSize: "edgeresponsebodybytes edgeresponsebytes",
			roleTime: "edgestarttimestamp edgeendtimestamp", roleUser: "clientip", roleStatus: "edgeresponsestatus", roleMethod: "clientrequestmethod",
		},
		note: withHeaders, noteFor: "edgeresponsebytes", enable: "add the field EdgeResponseBodyBytes to the Logpush job",
	},
	{ // nginx, by the names of its variables
		signs: "bodybytessent bytessent remoteaddr timeiso8601 timelocal",
		spellings: [roleCount]string{
			roleObject: "requesturi request uri", roleQuery: "args querystring", roleHost: "host httphost servername", roleSize: "bodybytessent bytessent",
			roleTime: "timeiso8601 timelocal msec", roleUser: "remoteaddr", roleStatus: "status", roleMethod: "requestmethod",
		},
		free: true, note: withHeaders, noteFor: "bytessent", enable: "add $body_bytes_sent to nginx's log_format",
	},
}

// anyone stands for a file of no known vendor.
var anyone = &vendor{free: true}

func vendorOf(names []string) *vendor {
	for i, v := range vendors {
		if slices.ContainsFunc(strings.Fields(v.signs), func(sign string) bool { return slices.Contains(names, sign) }) {
			return &vendors[i]
		}
	}
	return anyone
}

func (v *vendor) spellingsOf(r role) []string {
	if v.free || r == roleForwardedFor {
		return strings.Fields(v.spellings[r] + " " + roles[r].spellings)
	}
	return strings.Fields(v.spellings[r])
}
