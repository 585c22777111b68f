import { VitePWA } from "vite-plugin-pwa";

const vendor = { codeSplitting: { groups: [{ name: "react", test: /node_modules\/(react|scheduler)/ }, { name: "charts", test: /node_modules/ }] } };

export default {
  plugins: process.env.WORKER ? [VitePWA({ registerType: "autoUpdate" })] : [],
  build: { rolldownOptions: { output: process.env.VENDOR ? vendor : {} } },
};
