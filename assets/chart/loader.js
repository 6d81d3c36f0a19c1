// What Streamlit runs for each component. It runs it as a blob, which has no address to import from, so this finds the
// app's root and hands over to the module that the component names. The page's own address changes as the visitor moves
// about, but Streamlit's style sheet stays wherever a proxy or --server.baseUrlPath has put it.

const sheet = [...document.styleSheets].find(({ href }) => href?.includes("/static/css/"))?.href;
const root = sheet ? new URL("../../", sheet) : document.baseURI;

/** @param {import("./types").Component<{ script: string }>} component */
export default async function (component) {
  const { default: mount } = await import(new URL(component.data.script, root).href);
  return mount(component);
}
