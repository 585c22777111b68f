// Firefox's preferences in a check. All of its traffic goes to the loopback proxy.
user_pref("network.proxy.type", 1);
user_pref("network.proxy.http", "127.0.0.1");
user_pref("network.proxy.http_port", PORT);
user_pref("network.proxy.ssl", "127.0.0.1");
user_pref("network.proxy.ssl_port", PORT);
user_pref("network.proxy.allow_hijacking_localhost", true);
user_pref("network.proxy.allow_bypass", false);
user_pref("network.proxy.failover_direct", false);
user_pref("network.dns.disabled", true);
user_pref("network.trr.mode", 5);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);

user_pref("browser.cache.disk.smart_size.enabled", false);
user_pref("browser.cache.disk.capacity", KIB);
user_pref("network.http.rcwn.enabled", false); // or a slow disk sends hits to the server too

user_pref("dom.security.https_first", false);
user_pref("browser.aboutwelcome.enabled", false);
user_pref("browser.newtabpage.enabled", false);
user_pref("browser.newtab.preload", false);
user_pref("browser.preonboarding.enabled", false);
user_pref("browser.safebrowsing.malware.enabled", false);
user_pref("browser.safebrowsing.phishing.enabled", false);
user_pref("browser.sessionstore.resume_from_crash", false);
user_pref("browser.shell.checkDefaultBrowser", false);
user_pref("browser.startup.homepage_override.mstone", "ignore");
user_pref("datareporting.policy.dataSubmissionEnabled", false);
user_pref("datareporting.healthreport.uploadEnabled", false);
user_pref("toolkit.startup.max_resumed_crashes", -1);

user_pref("marionette.port", 0);
user_pref("xpinstall.signatures.required", false);
user_pref("browser.download.folderList", 2);
user_pref("browser.download.dir", DOWNLOADS);
user_pref("browser.download.alwaysOpenPanel", false);
