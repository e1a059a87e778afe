// The style sheet of the HTML report.
#pragma once

#include <string_view>

namespace pcapmend {

inline constexpr std::string_view kHtmlStyle = R"css(
:root{color-scheme:light dark;--page:#f5f6f8;--card:#fff;--ink:#1b2230;--soft:#586174;--line:#dde1e8;--well:#eff1f5;
--good:#14733f;--error:#bb2a2a;--warning:#935c00;--note:#2760b4;--bar:#7d9cc7}
@media screen and (prefers-color-scheme:dark){:root{--page:#11151c;--card:#1a202a;--ink:#e5e9f0;--soft:#9ca6b8;
--line:#303948;--well:#242c39;--good:#5fd08f;--error:#ff8680;--warning:#efb84f;--note:#86b4ff;--bar:#5578ab}}
*{box-sizing:border-box}
body{max-width:62rem;margin:0 auto;padding:2rem 1rem;background:var(--page);color:var(--ink);
font:1rem/1.5 system-ui,sans-serif;overflow-wrap:anywhere}
h1,h2,h3,p,dl,dd,pre,figure{margin:0}
a{color:var(--note)}
code,pre,.map a b{font-family:ui-monospace,Menlo,Consolas,monospace;font-size:.875rem}
.good{--tone:var(--good)}.error,.dropped{--tone:var(--error)}.warning,.changed{--tone:var(--warning)}
.note{--tone:var(--note)}.kept,.packets{--tone:var(--bar)}
header,figure,section,.facts,.files{padding:1rem 1.25rem;border:1px solid var(--line);border-radius:.6rem;
background:var(--card);break-inside:avoid}
header{padding:1.25rem;border-top:.35rem solid var(--tone)}
h1{font-size:1.6rem;line-height:1.3}
h1 span{unicode-bidi:isolate}
header>p{margin-top:.4rem;font-size:1.1rem}
header .step{margin-top:1rem;color:var(--soft);font-size:1rem}
pre{margin-top:.35rem;padding:.6rem .8rem;border-radius:.4rem;background:var(--well);white-space:pre-wrap;
user-select:all}
h2{margin:1.6rem 0 .5rem;color:var(--soft);font-size:.8rem;letter-spacing:.07em;text-transform:uppercase;
break-after:avoid}
.tag{display:inline-block;padding:0 .55em;border:1.5px solid;border-radius:1em;color:var(--tone);font-size:.8rem;
font-weight:600;white-space:nowrap}
h1 .tag{margin-right:.35rem;font-size:1rem;line-height:1.7;vertical-align:.2em}
.lane{display:grid;grid-template:"b s i"/12.5rem minmax(0,1fr) 8.5rem;gap:0 1rem;align-items:center;padding:.15rem 0;
font-size:.875rem;text-decoration:none}
.lane b{grid-area:b;font-weight:500}
.lane i{grid-area:i;color:var(--soft);font-style:normal;text-align:right;font-variant-numeric:tabular-nums}
.lane svg{grid-area:s;width:100%;height:1.25rem;overflow:visible;background:var(--well)}
.lane path{fill:var(--tone);stroke:var(--tone);stroke-width:2;vector-effect:non-scaling-stroke}
.kept svg{height:2.25rem}.packets svg{height:5rem}.kept path,.packets path{stroke-width:.5}
a.lane svg{height:.75rem}a.lane b{text-decoration:underline}a.lane:hover svg{background:var(--line)}
.axis p{grid-area:s;display:flex;justify-content:space-between;gap:1rem;color:var(--soft);font-size:.75rem}
.axis span+span{text-align:right}
figcaption,footer,.extent{color:var(--soft);font-size:.8rem}
figcaption{margin-top:.5rem}
.extent{display:inline-block}
section{margin-bottom:.75rem;border-left:.3rem solid var(--tone);scroll-margin:1rem}
section:target{outline:2px solid var(--tone)}
h3{font-size:1rem}h3 code{margin-left:.3rem;font-size:1rem}
ul{margin:.6rem 0;padding:.5rem .8rem;border-radius:.4rem;background:var(--well);font-size:.875rem;list-style:none}
li b{font-weight:600;font-variant-numeric:tabular-nums}
dl{display:grid;grid-template-columns:5.25rem minmax(0,1fr);gap:.15rem .75rem;font-size:.925rem}
dt{color:var(--soft)}
.files,.facts,section{break-inside:auto}
table{width:100%;border-collapse:collapse;font-size:.925rem}
th{color:var(--soft);font-weight:500;white-space:nowrap}
th,td{padding:.35rem .6rem .35rem 0;text-align:left;vertical-align:top}
td{border-top:1px solid var(--line)}
td:first-child{width:30%}
.files~article{margin-top:3rem}
footer{margin-top:2rem;text-align:center}
@media (max-width:44rem){body{padding:.75rem}h1{font-size:1.3rem}header,figure,section,.facts,.files{padding:.9rem}
.lane{grid-template:"b i" "s s"/minmax(0,1fr) auto}
tr{display:grid;grid-template-columns:minmax(0,1fr) auto}tr:first-child{display:none}td:first-child{width:auto}
td:last-child{grid-column:1/3;padding-top:0;border:0;color:var(--soft)}}
@media print{html{font-size:9.5pt}body{max-width:none;padding:0;background:none}
.files~article{margin:0;break-before:page}
.step,.step+pre{display:none}dd,li{break-inside:avoid}h3,h3+p{break-after:avoid}.lane svg,pre{outline:1px solid var(--line)}}
)css";

}  // namespace pcapmend
