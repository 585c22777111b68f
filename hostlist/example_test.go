package hostlist_test

import (
	"fmt"

	"pocketcache/hostlist"
)

// The hit-point LRU favours the hosts that were visited yesterday.
func Example() {
	const news, shop = 0, 1
	lists := hostlist.New(1, false)
	lists.Visit(news, 1)
	lists.Visit(shop, 2)
	fmt.Println("news:", lists.VisitedEarlier(news), "shop:", lists.VisitedEarlier(shop))
	// Output: news: true shop: false
}
