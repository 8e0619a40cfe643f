// The profile, and what all parts of the page use to show it.
//
// Names are the user's. They reach the page only as text nodes or as text on a canvas, and are
// never the keys of a plain object.
'use strict';

const by_id = id => document.getElementById(id);
const data = JSON.parse(by_id('data').textContent);
const recording = data.recording;

// As is_hidden() in text.cc.
const hidden_characters =
    /[\p{Cc}\u061c\u200b\u200e\u200f\u2028-\u202e\u2060-\u206f\ufeff\u{e0000}-\u{e007f}]/gu;

function visible(text) {
    return text.replace(hidden_characters, character => {
        const code = character.codePointAt(0);
        const [mark, digits] = code < 0x80 ? ['x', 2] : code <= 0xffff ? ['u', 4] : ['U', 8];
        return '\\' + mark + code.toString(16).padStart(digits, '0');
    });
}

const sites = recording.sites.map((site, at) => {
    const label = site.kind ? `${site.name} (${site.kind})` : site.name;
    return {...site, ...data.figures[at], label};
});

const sites_of = role => sites.filter(site => site.role === role);
const sum = (items, amount) => items.reduce((total, item) => total + amount(item), 0);
const mark = site => site.estimated ? '~' : '';
const count_text = count => Math.round(count).toLocaleString('en-US');

function time_text(nanoseconds) {
    if (nanoseconds < 999.5)
        return `${Math.round(nanoseconds)} ns`;
    let amount = nanoseconds;
    for (const unit of ['µs', 'ms', 's']) {
        amount /= 1000;
        if (amount < 999.5)
            return `${amount.toPrecision(3)} ${unit}`;
    }
    return `${count_text(amount)} s`;
}

function share_text(part, whole) {
    if (part <= 0 || whole <= 0)
        return '0%';
    const percent = part / whole * 100;
    if (percent >= 100)
        return '100%';
    return percent < 1 ? '<1%' : percent > 99 ? '>99%' : `${Math.round(percent)}%`;
}

// Each child is an element or any text.
function element(tag, class_name, children = []) {
    const made = document.createElement(tag);
    if (class_name)
        made.className = class_name;
    for (const child of [children].flat())
        made.append(typeof child === 'string' ? visible(child) : child);
    return made;
}

function button(class_name, text, on_click) {
    const made = element('button', class_name, text);
    made.onclick = on_click;
    return made;
}

function show_tip(event, lines) {
    const tip = by_id('tip');
    tip.textContent = lines.map(visible).join('\n');
    tip.hidden = false;
    // At the left edge first, where the window does not squeeze it.
    tip.style.left = '0';
    const left = Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 24);
    tip.style.left = `${Math.max(left, 0)}px`;
    tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight)}px`;
}

function hide_tip() { by_id('tip').hidden = true; }
