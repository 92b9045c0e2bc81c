export default async function compileSandbox() {}
