<model format="1" type="atomic" name="server" version="1.0">
  <about>Works on one thing at a time, and sends it on when done. What arrives meanwhile is refused, so put a queue in front.</about>
  <input name="input" type="any">What is to be served</input>
  <output name="output" type="any" like="input">What has been served</output>
  <output name="refused" type="any" like="input">What found the server busy</output>
  <parameter name="duration" unit="time" default="1" min="0">Mean time that serving takes</parameter>
  <parameter name="timing" choices="fixed, exponential" default="fixed">How that time varies</parameter>
  <state name="serving" initial="[]">The one being served, if any</state>
  <state name="turned_away" initial="[]">Refused, and not yet sent</state>
  <state name="left" unit="time" initial="never">Time until it is done</state>
  <external>
    if length(serving) > 0 and elapsed > 0 then left = remaining
    for item in received(input) {
      if length(serving) > 0 {
        append(turned_away, item)
      } else {
        serving = [item]
        left = if timing == "fixed" then duration else exponential(duration)
      }
    }
  </external>
  <advance>if length(turned_away) > 0 then 0 else left</advance>
  <emit>
    for item in turned_away { send(refused, item) }
    if length(turned_away) == 0 then send(output, serving[1])
  </emit>
  <internal>
    if length(turned_away) == 0 {
      serving = []
      left = never
    }
    turned_away = []
  </internal>
  <test name="serves one at a time">
    <set name="duration" value="3"/>
    <send time="0" port="input" value="1"/>
    <send time="1" port="input" value="2"/>
    <send time="3" port="input" value="3"/>
    <expect time="3" port="output" value="1"/>
    <expect time="6" port="output" value="3"/>
    <expect time="1" port="refused" value="2"/>
  </test>
</model>
