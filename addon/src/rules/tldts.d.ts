// The build puts the library's own bundle here, unchanged.
export { getDomain, parse } from "tldts";
