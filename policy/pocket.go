package policy

var pocketPolicy = definition{name: "pocket", build: lruPolicy.build}
