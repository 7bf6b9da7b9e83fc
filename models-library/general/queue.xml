<model format="1" type="atomic" name="queue" version="1.0">
  <about>
    Keeps what arrives, and hands it on one at a time, first come first served.

    It sends the first at once, and each further one after a signal on `ready`. Wire a server's
    output back to `ready`.
  </about>
  <input name="input" type="any">What joins the queue</input>
  <input name="ready" type="any">Any value here says that the next may go</input>
  <output name="output" type="any" like="input">The next in line</output>
  <output name="length">How many are waiting, whenever that changes</output>
  <output name="refused" type="any" like="input">What found the queue full</output>
  <parameter name="capacity" default="never" min="0">How many can wait</parameter>
  <parameter name="preparation" unit="time" default="0" min="0">Time taken to hand one on</parameter>
  <state name="waiting" initial="[]">Those in line</state>
  <state name="turned_away" initial="[]">Refused, and not yet sent</state>
  <state name="free" initial="true">Whether the next may go</state>
  <state name="left" unit="time" initial="never">Time until it goes</state>
  <state name="reported" initial="0">The length last sent</state>
  <functions>
    function has_news() = length(turned_away) > 0 or length(waiting) != reported
    function going() = left == 0 or not has_news()
  </functions>
  <external><![CDATA[
    if left < never and elapsed > 0 then left = remaining
    if length(received(ready)) > 0 then free = true
    for item in received(input) {
      # One that can go straight through needs no place in line.
      room = if free and preparation == 0 then capacity + 1 else capacity
      if length(waiting) < room then append(waiting, item) else append(turned_away, item)
    }
    if free and left == never and length(waiting) > 0 then left = preparation
  ]]></external>
  <advance>if has_news() then 0 else left</advance>
  <emit>
    if going() then send(output, waiting[1])
    staying = length(waiting) - (if going() then 1 else 0)
    if staying != reported then send(length, staying)
    for item in turned_away { send(refused, item) }
  </emit>
  <internal>
    if going() {
      take_first(waiting)
      free = false
      left = never
    }
    reported = length(waiting)
    turned_away = []
  </internal>
  <test name="waits for ready, and refuses when full">
    <set name="capacity" value="1"/>
    <send time="1" port="input" value="10"/>
    <send time="2" port="input" value="20"/>
    <send time="3" port="input" value="30"/>
    <send time="5" port="ready" value="1"/>
    <expect time="1" port="output" value="10"/>
    <expect time="5" port="output" value="20"/>
    <expect time="2" port="length" value="1"/>
    <expect time="5" port="length" value="0"/>
    <expect time="3" port="refused" value="30"/>
  </test>
  <test name="an arrival does not restart the preparation">
    <set name="preparation" value="2"/>
    <send time="0" port="input" value="10"/>
    <send time="1" port="input" value="20"/>
    <send time="6" port="ready" value="1"/>
    <expect time="2" port="output" value="10"/>
    <expect time="8" port="output" value="20"/>
  </test>
</model>
