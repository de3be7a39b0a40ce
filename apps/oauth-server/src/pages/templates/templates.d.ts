// The build inlines these files as text.
declare module '*.eta' {
  const text: string;
  export default text;
}

declare module '*/pages.css' {
  const text: string;
  export default text;
}
