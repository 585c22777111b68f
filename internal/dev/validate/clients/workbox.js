importScripts(...["core", "routing", "strategies", "expiration"].map((name) => `/workbox/workbox-${name}.prod.js`));

workbox.core.clientsClaim();
workbox.routing.registerRoute(({ url }) => url.pathname.startsWith("/object/"), new workbox.strategies.CacheFirst({
  cacheName: "files",
  fetchOptions: { cache: "no-store" }, // so that the server sees every miss
  plugins: [new workbox.expiration.ExpirationPlugin({ maxEntries: Number(new URL(location).searchParams.get("entries")) })],
}));
